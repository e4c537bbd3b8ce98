\ Random walkers: each takes its steps to a random one of the neighbouring nodes.

agent walker
  par steps integer

  :way ( -- dx dy ) 0 3 random dup 1 and 2* 1- swap 2 and if 0 swap else 0 then ;
  :*walk steps @ 0 do begin way 2dup ?link not while 2drop repeat move loop ;
end-agent

\ Put a walker on every node, and print how many steps they have taken in the end.
: walk ( steps w h -- )
  2dup mesh  0 do dup 0 do i j visit  over 1 walker spawn drop loop loop  2drop
  settle migrations . ;
