\ Both stacks and the loop counters are as they were when the tuple comes.
agent summer
  :next ( -- n ) 1 0b10 2 in ;
  :row ( sum -- sum' ) 2 0 do 100 >r next r> + i * + loop ;
  :*run 1000 3 1 do row i + loop . cr ;
end-agent
0 summer spawn drop
: feed 5 1 do settle 1 i 2 out loop settle ; feed  \ expect: 1209
