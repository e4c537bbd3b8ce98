symbol GO
%scriptic
start {? GO 0b1 1 ?exist ?}; { ." gone" cr }
%forth
drop settle ." waiting" cr   \ expect: waiting
GO 1 out settle              \ expect: gone
