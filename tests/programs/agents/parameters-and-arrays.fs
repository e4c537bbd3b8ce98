agent a
  par first integer  par second integer  const N 3  var squares integer[N]
  5 squares !
  :*x N 1 do i i * squares i cells + ! loop
    first ? second ?  N 0 do squares i cells + ? loop cr ;
end-agent
1 2 2 a spawn drop settle  \ expect: 1 2 5 1 4
1 2 3 3 a spawn            \ expect-error: `a` takes 2, and was given 3
