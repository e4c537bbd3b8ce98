\ Couriers wander through failing links and nodes. Their timers travel with them, and a
\ dispatcher's signals follow them.

symbol PARCEL  signal recall  signal weary

agent courier
  par hops integer  var tired integer

  :hop 0 1 random if -1 1 random 0 else 0 -1 1 random then move ;
  :*set-out weary 1 timer ;
  :*carry
    3 0 do PARCEL $self i 3 out  ['] hop catch if ." no way " then loop
    -1 hops +! ;
  :*arrive ." courier " $self . position . . now . cr ;
  :$weary drop 1 tired +! ;
  :$recall ." recalled " . ;

  :%route
    |set-out 1 ?carry .
    |carry hops @ 0> ?carry  tired @ ?arrive .
    |arrive . ;
  route
end-agent

agent dispatcher
  var first integer  var last integer  var calls integer

  :*hire 6 1 courier create first !  4 1 courier create drop  9 1 courier create last ! ;
  :*call calls @ recall first @ raise  1 calls +!  40 0 do loop ;
  :*dismiss last @ kill  self kill ;

  :%shift
    |hire 1 ?call .
    |call calls @ 6 < ?call  1 ?dismiss .
    |dismiss . ;
  shift
end-agent

3 3 mesh  35 link-delay  at-random policy
90 120 link-failures  300 150 node-failures
1 1 visit  0 dispatcher spawn drop
