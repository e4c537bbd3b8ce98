\ An agent that decides whether its node lies on the edge of a region.
\ It reads (STRAIN, n) here and around, and on an edge writes (EDGE, alike neighbours).

agent edge-finder
  symbol STRAIN  symbol EDGE
  signal report  signal overdue
  const TOLERANCE 30
  const PATIENCE 5      \ milliseconds

  par dx integer  par dy integer     \ for a probe, the way still to go
  var own integer                    \ the value at home
  var awaited integer  var alike integer

  :strain ( -- n ) STRAIN 0b10 2 rd ;

  \ The explorer stays at home.

  :*survey
    strain own !
    ref(survey) 2 t*                 \ so that the forks become probes
    2 -1 do 2 -1 do
      i j or if i j 2 fork drop  1 awaited +! then
    loop loop
    ref(survey) 1 t*
    overdue PATIENCE timer ;

  :$report ( flag -- ) alike +!  -1 awaited +! ;
  :$overdue ( x -- ) drop  0 awaited ! ;

  :*decide
    alike @ 3 7 within if EDGE alike @ 2 out then
    self kill ;

  \ A probe takes whichever of its hops has a working link.

  :across? ( -- flag ) dx @ 0 ?link ;
  :down? ( -- flag ) 0 dy @ ?link ;
  :there? ( -- flag ) dx @ dy @ or not ;

  :*hop
    across? if dx @ 0 move  0 dx !  exit then
    down? if 0 dy @ move  0 dy ! then ;

  :*compare strain own @ - abs TOLERANCE <=  report parent @ raise  self kill ;
  :*give-up false report parent @ raise  self kill ;

  :%plan
    |survey {*1 awaited @ 0= ?decide } {2 1 ?hop } .
    |hop there? ?compare  across? down? or ?hop  1 ?give-up .
    |compare .
    |give-up .
    |decide . ;
  plan
end-agent
