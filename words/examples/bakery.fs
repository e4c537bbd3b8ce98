\ Bakers and customers share a shelf of tuples; a customer may lose patience

symbol LOAF  symbol ROOM  symbol SOLD

\ Add one to the count in the tuple (key, n).
: tally ( key -- ) dup 0b10 2 in 1+ 2 out ;

agent baker
  par baking integer     \ milliseconds for a loaf

  :*wait-for-room ROOM 0b1 1 in ;
  :*bake baking @ ms  LOAF $self 2 out ;

  :%day
    |wait-for-room 1 ?bake .
    |bake 1 ?wait-for-room . ;
  day
end-agent

agent customer
  par patience integer
  var served integer

  :*stroll 1000 4000 random ms ;

  \ `tryin` gives 0 when it has found a tuple, and else leaves its arguments and 1.
  :*queue
    LOAF 0b10 2 patience @ tryin not served !
    served @ if drop else 2drop 2drop then ;

  :*pay ROOM 1 out  SOLD tally ;
  :*grumble ." no bread after " patience ? ." ms" cr ;

  :%day
    |stroll 1 ?queue .
    |queue served @ ?pay  1 ?grumble .
    |pay 1 ?stroll .
    |grumble 1 ?stroll . ;
  day
end-agent

: open ( -- )
  SOLD 0 2 out  3 0 do ROOM 1 out loop
  2 0 do 1500 1 baker spawn drop loop
  4 0 do 900 1 customer spawn drop loop ;
open

.( Look with `ps`, `.tuples` and `1 why`. Hire a baker: `700 1 baker spawn .`) cr
