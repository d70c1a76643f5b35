module example.com/ours

go 1.23

require example.com/orders v0.0.0

replace example.com/orders => ./api
