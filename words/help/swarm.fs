agent ant
  var load integer
  :*work  1 load +!  10 ms ;
  :%life |work 1 ?work . ;
end-agent
0 ant spawn drop  0 ant spawn drop  25 ms

amend ant  :*work  100 load +!  10 ms ;  end-agent    \ in all of them
10 ms
0 ant ask load @ + ; .       \ run code in each, on this stack
ant ask self kill ;
