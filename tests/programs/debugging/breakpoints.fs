agent a
  var n integer
  :bump 1 n +! ; :*x bump ; :*y ; :$ping drop ;
  :%t |x n @ 5 < ?x 1 ?y . |y . ; t
end-agent
0 a spawn attach
break bump settle n ? settle n ? unbreak bump
break x when n @ 3 = ; settle n ?
break a.x->y settle n ? settle
break ping  9 ping 1 raise settle cr  \ expect: 0 1 3 5
.breaks
\ expect: break x when n @ 3 = ;
\ expect: break a.x->y
\ expect: break ping
\ expect-report: breakpoint `a.x->y`
\ expect-report: in $ping; its stack is <1> 9
break nothing  \ expect-error: no activity, word, handler or transition is named `nothing`
