\ options: --mesh 2x1
agent rover  :*go 3 ms 1 0 move 100 ms ;  end-agent
%scriptic
run int it: { 0 rover spawn it ! }; {. it @ stopped . now 1000 / . cr .}    \ expect: 0 3
