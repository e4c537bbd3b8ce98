\ Backwards from stop to stop, across snapshots and changes from the prompt.
agent dice
  var roll integer  var rolls integer
  :*throw  1 rolls +!  300 0 do loop  rolls @ 400 mod 0= if rolls @ roll ! then ;
  :%t |throw rolls @ 1300 < ?throw . ;
end-agent
0 dice spawn drop  200000 ticks  5 1 out  settle
: rolls  s" 1 attach rolls ? roll ? detach" evaluate cr ;

watch roll
go-back rolls     \ expect: 1200 1200
                  \ expect-report: `roll` has changed from 800 to 1200
go-back rolls     \ expect: 800 800
unwatch roll
break throw when rolls @ 7 = ;
go-back rolls     \ expect: 7 0
go-back           \ expect-error: no breakpoint or watch has been met since tick 0
