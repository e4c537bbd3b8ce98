symbol DONE
agent walker
  var hops integer
  :step -1 1 random 0  0 1 random if swap then  2dup ?link if move 1 hops +! else 2drop then ;
  :*walk step ; :*report DONE $self 2 out ;
  :%t |walk hops @ 30 < ?walk 1 ?report . |report . ; t
end-agent
4 4 mesh  30 200 link-failures  200 150 node-failures
:noname 20 0 do 0 walker spawn drop loop ; execute settle
agents . tuples . migrations . faults . cr  \ expect: 20 20 600 0
