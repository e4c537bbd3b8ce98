agent a :*x 500 0 do loop self kill ; end-agent
: run ( vms -- ) vms now 4 0 do 0 a spawn drop loop settle now swap - 100 / . ;
1 run 2 run 4 run cr  \ expect: 20 10 5
