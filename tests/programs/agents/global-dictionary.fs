agent library ::square dup * ; ::cube dup square * ; end-agent
agent user import cube :*x 3 cube . cr ; end-agent
0 user spawn drop settle  \ expect: 27
::square drop 0 ;
0 user spawn drop settle  \ expect: 0
:: half 2 / ;  import half  8 half . cr  \ expect: 4
