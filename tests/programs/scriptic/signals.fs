signal PING  signal STOP
%scriptic
start {... PING signalled . ...} / {. STOP signalled drop ." stopped" cr .}
%forth
constant listener
1 PING listener raise  2 PING listener raise  settle
3 PING listener raise  settle  0 STOP listener raise  settle    \ expect: 1 2 3 stopped
agents . cr                                                     \ expect: 0
%scriptic
run { PING 5 timer }; {.. PING signalled drop ." timer" cr ..}  \ expect: timer
