1.5e 2e f* 1e f- f.  2e 10e f** f.  2e fsqrt f. cr  \ expect: 2. 1024. 1.4142135623731
2.5e fround f.  3.5e fround f.  -1.5e floor f.  -1.5e ftrunc f. cr  \ expect: 2. 4. -2. -1.
-7.9e f>s .  1e20 f>d d.  3 s>f 4. d>f f/ f. cr  \ expect: -7 100000000000000000000 0.75
pi 2e f/ fsin f.  1e fexp fln f.  1000e flog f.  1e -1e fatan2 f. cr  \ expect: 1. 1. 3. 2.35619449019234
1e 0e f/ f.  -1e 0e f/ f.  0e 0e f/ fdup f. fdup f= . cr  \ expect: inf -inf nan 0
0e -0e 0e f~ .  1e 1.05e 0.1e f~ .  100e 101e -0.001e f~ . cr  \ expect: 0 -1 0
1e 2e 3e frot 2 fpick f.s cr  \ expect: <4> 2. 3. 1. 2.
