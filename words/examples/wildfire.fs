\ One world, five notations: Forth, PIOS, ADM, Scriptic and Eel put out forest fires

10 6 mesh  0 0 visit

\ Another demo may have left walls.
:noname 6 0 do 10 0 do  i if i j -1 0 link-up then  j if i j 0 -1 link-up then  loop loop ; execute

\ One brigade is enough.
symbol STATION
: unguarded? ( -- flag ) STATION 0b1 1 ?exist 0= ;
unguarded? [if]  include words/library/fire-brigade.fs  STATION 1 out  [then]

12 storm

.( Watch page 4 of `tui`. `5 storm` starts more fires.) cr
.( `gauge.pid .stacks` and `supervisor why` look inside.) cr
