
\ Wait until an agent can travel to a host.
: await-host ( host -- ) begin dup ?host 0= while 10 ms repeat drop ;
