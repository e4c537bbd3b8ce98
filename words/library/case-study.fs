\ The setting of the case study in section 7.7 of Bosse (2018): ten by ten sensors that
\ read 100, but 500 on a cluster of four by two, and an explorer on each node of that.

: cluster? ( x y -- flag ) 4 6 within swap 3 7 within and ;

\ Lay out the field as tuples (key, value), and run xt on each node of the cluster.
: set-up ( key xt -- )
  10 10 mesh
  10 0 do 10 0 do
    i j visit  over i j cluster? if 500 else 100 then 2 out
    i j cluster? if dup execute then
  loop loop 2drop ;

\ How many nodes have a tuple (key, value).
: marked ( key -- n )
  0 10 0 do 10 0 do i j visit  over 0b10 2 ?exist + loop loop nip ;

\ Wait until every node of the cluster has such a tuple. `now` then says when that was.
: recognise ( key -- )
  10 0 do 10 0 do
    i j cluster? if i j visit  dup 0b10 2 rd drop then
  loop loop drop ;
