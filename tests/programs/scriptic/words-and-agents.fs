symbol RESULT
: square dup * ;
agent squarer  par n integer  :*work RESULT n @ square 2 out ;  end-agent
%scriptic
run { 3 square . 7 1 squarer spawn drop }; {. RESULT 0b10 2 in . cr .}     \ expect: 9 49
