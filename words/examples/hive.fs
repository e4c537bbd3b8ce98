\ A queen assembles small workers from a few parts of her own frame

symbol CELL

agent queen
  par job integer
  var brood integer

  \ What only a queen needs.

  :size ( -- n ) ref(royal) extent + ;

  :worker ( job -- pid )
    1 new dup >r !cf                     ( job offset )
    ref(job) r>c  ref(build) r>c  ref(humble) r>c
    ." a worker of " . ." words, from a queen of " size . cr
    1 r> 0 run ;

  :*lay brood @ worker drop  1 brood +! ;

  \ Once the brood is complete she drops the activity, and no transition leads there.
  :*retire ref(lay) a- ;

  \ What a worker gets too.

  :*build CELL job @ dup dup * 3 out ;

  :%humble |build . ;
  :%royal
    |lay brood @ 3 < ?lay  1 ?retire .
    |retire 1 ?lay . ;
  royal
end-agent

0 queen spawn value the-queen

.( Compare `the-queen .frame` with `the-queen 1+ .frame`, and look at `.tuples`.) cr
