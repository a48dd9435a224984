// IT++'s generators and tapped delay line. Prints the time a sample, in nanoseconds, of the fastest method and block size.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <itpp/itcomm.h>
#include <string>

template <class Job> double best_time(Job job, int samples) {
  using clock = std::chrono::steady_clock;
  double best = 1e300;
  for (auto begun = clock::now(); clock::now() - begun < std::chrono::milliseconds(200);) {
    auto call = clock::now();
    job();
    best = std::min(best, std::chrono::duration<double, std::nano>(clock::now() - call).count());
  }
  return best / samples;
}

template <class Generator> double fading(int samples) {
  Generator generator(0.01);
  generator.init();
  itpp::cvec gains;
  return best_time([&] { generator.generate(samples, gains); }, samples);
}

double vehicular(itpp::CORRELATED_METHOD method, int samples) {
  itpp::TDL_Channel channel(itpp::Channel_Specification(itpp::ITU_Vehicular_A), 1 / 30.72e6);
  channel.set_norm_doppler(350 / 30.72e6);
  channel.set_correlated_method(method);
  channel.init();
  itpp::cvec input = itpp::randn_c(samples), output;
  return best_time([&] { channel.filter(input, output); }, samples);
}

int main(int count, char **arguments) {
  double best = 1e300;
  for (int k = 2; k < count; k++) {
    int samples = std::stoi(arguments[k]);
    if (std::string(arguments[1]) == "jakes")
      best = std::min({best, fading<itpp::Rice_Fading_Generator>(samples), fading<itpp::FIR_Fading_Generator>(samples),
                       fading<itpp::IFFT_Fading_Generator>(samples)});
    else
      best = std::min({best, vehicular(itpp::Rice_MEDS, samples), vehicular(itpp::FIR, samples)});
  }
  std::cout << best << "\n";
}
