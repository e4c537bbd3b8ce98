agent a var d integer :$ping d @ / . cr ; end-agent
0 a spawn constant it  8 ping it raise  6 ping it raise settle  \ expect-report: division by zero
it attach 2 d ! detach  it retry settle
\ expect: 4
\ expect: 3
