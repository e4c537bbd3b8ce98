1 1 1000 mark  1 0b1 1 in  settle now . cr  \ expect: 0
