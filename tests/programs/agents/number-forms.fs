agent a :*x 0b110 . 0x1F . %110 . $1F . #10 . 'c' . -0x10 . $7FFFFFFFFFFFFFFF . cr ; end-agent
0 a spawn drop settle  \ expect: 6 31 6 31 10 99 -16 9223372036854775807
hex 0b11 decimal . cr  \ expect: 2833
