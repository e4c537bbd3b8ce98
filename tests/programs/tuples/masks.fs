\ The mask's leftmost digit is the first field, and the earliest formal comes on top.
1 2 3 3 out  1 0b100 3 rd . . cr       \ expect: 2 3
2 0b010 3 rd . . cr                    \ expect: 1 3
1 3 0b101 3 rd . cr                    \ expect: 2
0 3 in . . . depth . cr                \ expect: 1 2 3 0
