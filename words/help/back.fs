symbol KEY
agent thief  :*steal  5 ms  KEY 0b1 1 in  5 ms ;  end-agent
KEY 1 out  0 thief spawn drop  settle

who-took (KEY)               \ to just before a process last took it
back                         \ by one step or instruction
break steal  go-back         \ to the last stop at a breakpoint or watch
0 rewind                     \ to a tick
