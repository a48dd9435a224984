[Version] 2.0
# GHz S RI R 50
[Number of Ports] 2
[Two-Port Data Order] 12_21
[Number of Frequencies] 2
[Number of Noise Frequencies] 1
[Reference] 50
75
[Begin Information]
[Made By] 1 2 3
[End Information]
[Network Data]
0.1 0 1.11 0 1.12
    0 1.21 0 1.22
0.2 0 2.11 0 2.12 0 2.21 0 2.22
[Noise Data]
0.1 0.9 0.1 130 10
[End]
