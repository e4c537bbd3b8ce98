\ How notations-1.ron was made: a process at work in each of the other notations.
\ Given notations-1.in, that image has to print notations-1.out for ever.

symbol TEA  symbol COFFEE
2 1 mesh

%scriptic
order = {. TEA 0b1 1 in ." tea" cr .} + {. COFFEE 0b1 1 in ." coffee" cr .}
start order; order

%pios
toolbox maths at 1,0
  tool square  Dup mul  end-tool
end-toolbox
12

%am
entity tank(_n, _size) {
  definition
    level[_n] = 0,
    full[_n] = level[_n] >= _size
  action
    !full[_n] -> level[_n] = |level[_n] + 2|,
    full[_n] print("tank ", _n, " holds ", level[_n]) -> delete tank(_n, _size)
}
set silent = true
tank(1, 5)
step

%eel
shop :- event(id(_, p(shop, _)), price(tea, 5)).
:- event(id(_, p(main, init)), (shop, shop)).
:- assertz(stock(3)).

%forth
drop  100 ticks
save-session notations-1.ron
