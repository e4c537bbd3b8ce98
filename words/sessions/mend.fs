\ A surveyor that has faulted far from home, with all its readings still in it

symbol SAMPLE

agent surveyor
  var total integer  var samples integer  var report integer

  :sample? ( -- flag ) SAMPLE 0b10 2 ?exist ;

  :*gather
    0 total !  0 samples !
    begin sample? while SAMPLE 0b10 2 in total +!  1 samples +! repeat ;
  :*average total @ samples @ / report +! ;
  :*walk 1 0 move ;
  :*finish ." the means add up to " report ? cr  self kill ;

  :%survey
    |gather 1 ?average .
    |average 1 0 ?link ?walk  1 ?finish .
    |walk 1 ?gather .
    |finish . ;
  survey
end-agent

\ Every node has two samples, but for one that has none.
: scatter ( -- )
  6 0 do i 3 <> if i 0 visit  SAMPLE i 10 * 2 out  SAMPLE i 10 * 4 + 2 out then loop ;

6 1 mesh  scatter
0 0 visit  0 surveyor spawn drop  settle

: about ( -- )
  ." The surveyor has divided by zero on node 3,0: see `1 why` and `1 .stacks`." cr
  ." Mend it where it stands, and it goes on with what it has gathered:" cr
  ."   1 attach  :*average total @ samples @ 1 max / report +! ;  detach  1 retry" cr ;

save-session sessions/mend.ron
