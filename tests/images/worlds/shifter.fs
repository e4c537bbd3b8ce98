\ Morphing: switched blocks and tables, a draft that is held across a wait, and an agent
\ that goes on in a frame that it has replaced.

symbol MADE

agent shifter
  par job integer  var turns integer

  :*flip t*(flip,2)  1 turns +! ;
  :*draft
    1 new dup >r !cf  ref(job) r>c  1 ms
    ref(work) r>c  ref(plain) r>c drop
    1 99 random 1 r> 0 run . ;
  :*shed ref(shed) a-  1 ms  ." shed "  0 fork drop  !t(plain) ;
  :*work MADE job @ 2 out ;

  :%plain |work . ;
  :%full
    |flip {*1 1 ?flip } {2 1 ?draft } .
    |draft 1 ?shed .
    |shed 1 ?work .
    |work . ;
  full
end-agent

5 1 shifter spawn drop  6 1 shifter spawn drop
