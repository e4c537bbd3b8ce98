\ One agent on a timer: the smallest thing to attach to and change

agent clock
  signal ring
  par period integer     \ milliseconds
  var count integer
  var rang integer

  :*wind false rang !  ring period @ timer ;
  :$ring ( x -- ) drop  true rang ! ;
  :*tick 1 count +!  ." tick " count ? cr ;
  :*tock ." tock" cr ;

  :%beat
    |wind rang @ ?tick .
    |tick {1 1 ?tock } 1 ?wind .
    |tock 1 ?wind . ;
  beat
end-agent

2000 1 clock spawn value the-clock

.( Try `the-clock attach`, and then, one at a time:) cr
.(   500 period !     t+) char ( emit .( tick,1) char ) emit .(     :*tick ." tack" cr ;     detach) cr
