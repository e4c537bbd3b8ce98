\ With many branches that wait for processes, each still wakes for its own, and learns how it stopped.
symbol END
agent worker  par n integer  :*work 1  END n @ 0b110 3 in / drop  -1 kill ;  end-agent
agent other  :*go -1 kill ;  end-agent
%scriptic
watcher(n) = {. n @ 1 worker spawn stopped  n @ . . .}
start for (int n = 0; n @ 100 <; 1 n +!) & watcher(n)
%forth
drop settle
: end ( divisor n -- ) END swap rot 3 out  settle ;
1 99 end  0 3 end  1 50 end cr       \ expect: 99 0 3 1 50 0
\ expect-error: division by zero

\ More processes stop than the node remembers.
: flood 500 0 do 0 other spawn drop loop ;
END 7 1 3 out  flood settle cr       \ expect: 7 0
