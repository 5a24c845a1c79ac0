libproto_a_SOURCES += proto/channel.c proto/channel.h proto/connect.c proto/connect.h \
	proto/holder.c proto/holder.h \
	proto/json.c proto/json.h proto/launch.c proto/launch.h \
	proto/message.c proto/message.h proto/paths.c proto/paths.h
