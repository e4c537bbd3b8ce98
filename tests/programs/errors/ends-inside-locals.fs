: area { w h  w h * ;
\ expect-error: this list of locals has no closing brace
