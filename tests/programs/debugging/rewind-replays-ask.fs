\ A replay gives each agent the stack that it had when it was asked.
agent a  var x integer  :*w ;  end-agent
0 a spawn drop  0 a spawn drop  0 a spawn drop
100 ticks
5  a ask dup x ! dup 1+ ;  . . . . cr     \ expect: 8 7 6 5
100 ticks
5 60 700  a ask over x +! swap ;  . . . cr \ expect: 60 700 5
100 ticks

250 rewind  a ask x @ ;  . . . cr  \ expect: 67 706 65
150 rewind  a ask x @ ;  . . . cr  \ expect: 7 6 5
