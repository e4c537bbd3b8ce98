\ Explorers find the edge of a strained region in a mesh of sensors

\ An explorer sends a probe to each of its eight neighbours. A probe reads the sensor
\ there and signals whether it is like the explorer's own. Among three to six such
\ neighbours, a node lies on an edge. Every agent ends, and leaves only (EDGE, n).

include words/library/edge-finder.fs

12 12 mesh

: load-at ( x y -- n ) 5 - dup * swap 6 - dup * + 13 < if 500 else 100 then ;

: sense ( -- )
  12 0 do 12 0 do
    i j visit  STRAIN 0b10 2 rm  STRAIN i j load-at -10 10 random + 2 out
  loop loop ;

\ Start an explorer on every strained node.
: explore ( -- )
  12 0 do 12 0 do
    i j visit  EDGE 0b10 2 rm
    STRAIN 0b10 2 rd 300 > if 0 edge-finder spawn drop then
  loop loop  6 2 visit ;

\ Draw the strained nodes, and among them the edge.
: .edges ( -- )
  position
  12 0 do 12 0 do
    i j visit
    EDGE 0b10 2 ?exist if ." # " else STRAIN 0b10 2 rd 300 > if ." o " else ." . " then then
  loop cr loop  visit ;

sense explore  40 pace

.( The world is slowed to 40 ticks a second. Watch with `tui`, `.mesh` or `ps`.) cr
.( `settle .edges` shows what they find, and `explore` starts them again.) cr
