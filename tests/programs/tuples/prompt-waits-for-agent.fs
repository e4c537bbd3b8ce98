agent late :*x 7 ms 1 99 2 out ; end-agent
0 late spawn drop  1 0b10 2 in .  now 1000 / . cr  \ expect: 99 7
