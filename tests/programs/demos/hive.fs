demo hive  \ expect: Compare `the-queen .frame` with `the-queen 1+ .frame`, and look at `.tuples`.
settle
\ expect: a worker of 74 words, from a queen of 144
\ expect: a worker of 74 words, from a queen of 144
\ expect: a worker of 74 words, from a queen of 144
CELL 2 0b110 3 rd . agents . cr  \ expect: 4 4
