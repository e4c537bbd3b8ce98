symbol LOAD  enum KINDS IDLE BUSY ;
agent worker
  var done integer
  :*work 10 ms  1 done +! ;
  :%habit |work done @ 3 < ?work . ;
  habit
end-agent
0 worker spawn constant first
%am
define which = 2;
define one = tuple(LOAD, which, ?);
define all = sum(LOAD, ?, ?);
define many = count(LOAD, ?, ?);
define done = agent($first, done);
define state = tuple(BUSY, ?);
l ds
// expect: which = 2
// expect: one = tuple(LOAD, which, ?)  // @: no tuple matches (LOAD, 2, ?)
// expect: all = sum(LOAD, ?, ?)        // 0
// expect: many = count(LOAD, ?, ?)     // 0
// expect: done = agent($first, done)   // 0
// expect: state = tuple(BUSY, ?)       // @: no tuple matches (BUSY, ?)
%forth
LOAD 1 10 3 out  LOAD 2 20 3 out  BUSY LOAD 2 out  settle
%am
print(one, " ", all, " ", many, " ", done, " ", state)  // expect: 20 30 2 3 LOAD
define which = 1;
print(one)  // expect: 10
%forth
first kill
%am
?(done)  // expect: done = agent($first, done)  // @: no agent 1 with a variable `done` is on this node
