\ Without a key, age still decides, across keys.
5 1 2 out  3 2 2 out  5 3 2 out
0 2 in . .  0 2 in . . cr   \ expect: 5 1 3 2
