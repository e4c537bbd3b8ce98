\ The parts that are named are replaced or added. The rest stays, and so do the variables.
agent ant
  const PACE 10
  var load integer
  \ Gather a little.
  :*work  1 load +!  PACE ms ;   \ the only activity
  :%life |work 1 ?work . ;
end-agent
0 ant spawn drop  0 ant spawn drop  25 ms

amend ant
  :*work  share load +!  PACE ms ;
  \ What one round brings.
  :share 100 ;  \ a guess
  var tired boolean
  const PACE 20
  :$stop drop  1 tired ! ;
  : %life 7 ;
end-agent
40 ms  ant ask load ? ;  cr   \ expect: 203 203
see ant
\ expect: agent ant
\ expect:   const PACE 20
\ expect:   var load integer
\ expect:   var tired boolean
\ expect:   \ Gather a little.
\ expect:   :*work  share load +!  PACE ms ;   \ the only activity
\ expect:   \ What one round brings.
\ expect:   :share 100 ;  \ a guess
\ expect:   :$stop drop  1 tired ! ;
\ expect:   : %life 7 ;
\ expect:   :%life |work 1 ?work . ;
\ expect: end-agent

\ A comment does not swallow what followed on the line.
agent line :*a 1 . ; :*b ; end-agent
amend line :*a 2 . ; \ two
end-agent
0 line spawn drop  100 ticks  cr  see line.b   \ expect: 2
                                               \ expect: :*b ;
