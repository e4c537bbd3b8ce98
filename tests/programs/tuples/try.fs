\ Success is 0. Failure leaves the arguments, and 1.
9 0b10 2 -1 tryin .s cr clear    \ expect: <5> 9 2 2 -1 1
9 4 2 out
9 0b10 2 -1 tryrd . . cr         \ expect: 0 4
9 0b10 2 -1 tryin . . tuples . cr  \ expect: 0 4 0
