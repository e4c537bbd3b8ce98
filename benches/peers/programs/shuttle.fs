\ Agents that go to and fro between two hosts.

symbol near  symbol far  symbol DONE

agent shuttle
  par hops integer
  :*go  hops @ 2/ 0 ?do far travel near travel loop  DONE 1 out  self kill ;
end-agent

: shuttles ( hops n -- )
  far await-host  100 ms
  tuck 0 ?do dup 1 shuttle spawn drop loop drop
  0 ?do DONE 0b1 1 in loop  agents . ;
