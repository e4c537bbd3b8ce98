\ With many branches that wait, each still wakes for its own tuple, signal or time.
symbol JOB  signal BELL
2 1 mesh  1 0 visit  JOB 60 6 3 out  0 0 visit
%scriptic
taker(n) = {. JOB n @ 0b110 3 in . .}
takers = for (int n = 0; n @ 100 <; 1 n +!) & taker(n)
start takers & {. 50 ms ." time " .} & ({. BELL signalled . .}; { 1 0 move })
%forth
constant crowd
: job ( x n -- ) JOB swap rot 3 out ;
: wait 10000 ticks ;
wait  1 99 job  wait  2 0 job  wait  9 200 job  wait  3 50 job  settle cr
\ expect: 1 2 3 time

\ More tuples than the node remembers changes.
: flood 500 0 do 0 i 1000 + job loop ;
4 7 job flood settle cr                \ expect: 4

\ On another node, it finds what lies there already.
5 BELL crowd raise  settle cr          \ expect: 5 6
