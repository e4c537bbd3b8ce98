\ An image holds the present. After loading, `rewind` reaches back to that moment.
agent counter
  var n integer
  :*count n @ 1 out  1 n +!  1 ms ;
  :%plan |count 1 ?count . ;
end-agent

0 counter spawn drop  1500 ticks
save-session then.ron  load-session then.ron
3000 ticks  1500 rewind  .tuples
\ expect: (0)
\ expect: (1)
100 rewind      \ expect-error: history reaches back only to tick 1500
