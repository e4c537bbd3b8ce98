include _lone.afl
amend _lone :word 2 ;  var x integer end-agent
0 _lone spawn drop settle   \ expect: 2
