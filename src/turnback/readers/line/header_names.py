"""The usual headers of stations and sections tables, and the spellings of yes and no."""

from turnback.readers.tables.headers import Roles, spellings

_LENGTH = """{,section}length {,station}spacing {distance,km}tonext
    站间距{,离} 区间{长度,距离,里程} 间距"""
_DISTANCE = "distance dist 距离"
_RUN = "{run,running,travel,sectionrun}{,s,time,times,tonext,timetonext} {,上行}{,区间}运行{时间,时分} 走行时间"
_RUN += " run{,time}up{,s}"
_RUN_DOWN = "{run,running,travel}{,time}{down,back}{,s} down{run,running}{,s,time} 下行{,区间}运行{时间,时分}"
_LINE = "{line,route}{,name,id} 线路{,名称} 所属线路"

STATION_ROLES = Roles(
    name="name {station,stop}{name,} stations 车站{名称,名,} 站名 站点{名称,} 名称",
    km="""km {cumulative,cum}{,distance} chainage kilomet{re,er}{,s} position kmpost distancefromstart
        {,累计,中心}里程 累计距离 公里标""",
    length=_LENGTH,
    distance=_DISTANCE,
    run=_RUN,
    dwell="{dwell,dwelling}{,s,time} stoptime dwellup{,s} {,上行}停站{时间,时分,} 停车时间",
    run_down=_RUN_DOWN,
    dwell_down="dwell{,time}down{,s} downdwell{,s,time} 下行停站{时间,时分}",
    min_run="min{,imum}run{,s,time}",
    min_run_down="min{,imum}run{,time}down{,s}",
    min_dwell="min{,imum}dwell{,s,time}",
    min_dwell_down="min{,imum}dwell{,time}down{,s}",
    tracks="{,turnback}tracks 折返线数{,量}",
    turnback="""{,can,is}turnback{,station} canturn turn turning reversing canreverse
        是否可作为交路起点终点 {是否,}{可,为,}折返{,站} 折返条件""",
    lat="{,stop}lat latitude 纬度",
    lon="{,stop}lon lng long longitude 经度",
    line="line{,name,id} 线路{,名称} 所属线路",
    route="route{,name,id}",
)

SECTION_ROLES = Roles(
    section="section{,name} segment link 区间{,名称} 断面",
    start="{from,start}{,station,stop} 起点{,站} 起始站",
    end="{to,end}{,station,stop} 终点{,站} 终止站",
    length=f"{_LENGTH} {_DISTANCE} km 里程",
    run=f"{_RUN} time",
    run_down=_RUN_DOWN,
    line=_LINE,
)

YES = set(spellings("yes y true t 1 1.0 x ✓ ✔ √ 是 可 可以 有 能 ja oui si sí wahr vrai"))
NO = {"", *spellings("no n false f 0 0.0 - – × ✗ 否 不{,可,可以,能,是} 无 nein non falsch faux")}
