\ With many probes a model follows the node's changes, or reads all again after too many.
symbol LEVEL
%am
-s
entity gauge(_n) { definition level[_n] = tuple(LEVEL, _n, ?) }
entity builder() { definition n = 1  action n <= 100 -> gauge(n); n = |n + 1| }
define total = sum(LEVEL, ?, ?);
define number = count(LEVEL, ?, ?);
builder() start
entity alarm() { action level[70] != @ && level[70] > 70 print("alarm") -> stop }
alarm() run
%forth
: level! ( x n -- ) LEVEL over 0b110 3 rm  LEVEL swap rot 3 out ;
: one-by-one 101 1 do i i level! settle loop ;  one-by-one
LEVEL 3 0b110 3 rm  settle  99 70 level!  settle     \ expect: alarm
%am
print(number, " ", total, " ", level[3] == @)        // expect: 99 5076 true
%forth
: at-once 3 0 do 101 1 do j i level! loop loop ;  at-once settle
%am
print(number, " ", total, " ", level[3])             // expect: 100 200 2
