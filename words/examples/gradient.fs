\ A wave spreads a distance field round a wall, and a climber follows it home

symbol HOPS

: heading ( 0..3 -- dx dy ) dup 1 and 2* 1- swap 2 and if 0 swap else 0 then ;

\ A node's distance from the source, or a great many hops if no wave has come.
: distance ( -- n ) HOPS 0b10 2 ?exist if HOPS 0b10 2 rd else 9999 then ;

\ A wave lowers its node's distance if it can, and then forks to every neighbour.
agent wave
  par way integer  par hops integer

  :*land ;
  :*spread
    HOPS 0b10 2 rm  HOPS hops @ 2 out
    ref(spread) 2 t*
    4 0 do i heading ?link if i hops @ 1+ 2 fork drop then loop
    ref(spread) 1 t* ;
  :*roll way @ heading move ;
  :*fade self kill ;

  :%flow
    |land hops @ distance < ?spread  1 ?fade .
    |spread {*1 1 ?fade } {2 1 ?roll } .
    |roll 1 ?land .
    |fade . ;
  flow
end-agent

\ A climber tries a random neighbour, and steps back if that is no nearer.
agent climber
  var way integer  var before integer

  :*look  2 ms  distance before !  0 3 random way ! ;
  :*try way @ heading move ;
  :*retreat way @ heading negate swap negate swap move ;
  :*arrive ." reached the source at " position swap . . cr  self kill ;

  :%climb
    |look before @ 0= ?arrive  way @ heading ?link ?try  1 ?look .
    |try distance before @ < ?look  1 ?retreat .
    |retreat 1 ?look .
    |arrive . ;
  climb
end-agent

\ Print every node's distance from the source.
: .field ( -- )
  position
  mesh-size nip 0 do mesh-size drop 0 do
    i j visit  distance dup 9999 = if drop ."   ." else 3 .r then
  loop cr loop  visit ;

: wall ( -- ) 6 0 do 5 i 1 0 link-down loop ;

12 8 mesh  wall
1 1 visit  0 0 2 wave spawn drop
10 1 visit  0 climber spawn drop  10000 pace

.( Try `.field`, `.mesh` and `tui`. The world runs at a hundredth of its usual pace.) cr
