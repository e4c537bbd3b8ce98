\ Readers in front of the first taker all see the tuple; those behind it wait on.
agent reader :*r 1 0b10 2 rd $self . . cr ; end-agent
agent taker :*t 0 2 in drop $self . . cr ; end-agent
: start ( class -- ) 0 swap spawn drop 100 ticks ;
1 vms  reader start  taker start  reader start  taker start
1 10 2 out settle
\ expect: 1 10
\ expect: 2 10
1 20 2 out settle
\ expect: 3 20
\ expect: 4 20
