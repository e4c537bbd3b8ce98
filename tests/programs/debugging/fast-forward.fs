\ Going back keeps what the prompt did later, until something new is done.
symbol FOOD
agent ant
  var load integer
  :*work 1 load +!  1 ms ;
  :%life |work 1 ?work . ;
end-agent
: load ( -- n ) 0 s" ant ask load @ + ;" evaluate ;
: food? FOOD 0b1 1 ?exist ;
: state now . agents . food? . cr ;

0 ant spawn drop  2000 ticks
FOOD 1 out  0 ant spawn drop  2000 ticks
amend ant  :*work 100 load +!  1 ms ;  end-agent
agent late  :*x 9 ms ;  end-agent  0 late spawn drop  2000 ticks
state                                \ expect: 6000 3 1

3000 rewind state                    \ expect: 3000 2 1
\ expect-report: run older code
1000 rewind state                    \ expect: 1000 1 0
1999 fast-forward state              \ expect: 1999 1 0
2000 fast-forward state              \ expect: 2000 2 1
500 rewind  5000 fast-forward
state                                \ expect: 5000 3 1
9999 fast-forward state              \ expect: 6000 3 1
7000 ' fast-forward catch . drop cr  \ expect: -24

\ The amendment was made again too, and history is whole.
load . cr                            \ expect: 406
3000 rewind state                    \ expect: 3000 2 1

\ Running is something new, and so is a change.
1 ticks  5000 ' fast-forward catch . drop cr       \ expect: -24
1000 rewind  FOOD 1 out
2000 ' fast-forward catch . drop cr                \ expect: -24
1000 ticks state                                   \ expect: 2000 1 1
