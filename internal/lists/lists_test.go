package lists_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/lists"
)

const (
	header = "id,load,pickup_lat,pickup_lon,pickup_from,pickup_to,pickup_service,delivery_lat,delivery_lon,delivery_from,delivery_to,delivery_service,skills,priority\n"
	orders = header + `0070,1250.5,38.7071,-9.145,2027-05-17 08:30,2027-05-17 13:00,180,38.7369,-9.1427,,2027-05-17 15:00,,chilled,2
Graça 2,0.25,,,,,,38.7178,-9.1301,,,300,,
`
	ordersRead = `{"id":"0070","load":[1250.5],"pickup":{"location":{"lat":38.7071,"lon":-9.145},"windows":[["2027-05-17T08:30:00Z","2027-05-17T13:00:00Z"]],"service":180},` +
		`"delivery":{"location":{"lat":38.7369,"lon":-9.1427},"windows":[[null,"2027-05-17T15:00:00Z"]]},"skills":["chilled"],"priority":2}
{"id":"Graça 2","load":[0.25],"delivery":{"location":{"lat":38.7178,"lon":-9.1301},"service":300}}
`
	vehicles = "id,capacity,start_lat,start_lon,shift_start,shift_end,skills\nvan,9,38.74,-9.16,2027-05-17 08:00,2027-05-17 16:00,\"chilled, lift\"\n"
	sites    = "id,lat,lon,level,min,max,demand,holding\ntank,38.7,-9.1,40,5,120,18|20,0.002\n"
)

func file(text string) lists.File { return lists.File{Name: "list.csv", Data: []byte(text)} }

func mustRead(t *testing.T, text string, opts lists.Options) *lists.Fleet {
	t.Helper()
	fleet, err := lists.Read(file(text), nil, opts)
	if err != nil {
		t.Fatal(err)
	}
	return fleet
}

// stated is the data of each event, one a line.
func stated(list ...events.Event) (lines string) {
	for _, e := range list {
		body, _ := json.Marshal(e.Data)
		lines += string(body) + "\n"
	}
	return lines
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	text, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func zone(t *testing.T, name string) *time.Location {
	t.Helper()
	location, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	return location
}

func TestAFileAsPeopleSaveItReadsAsACleanOne(t *testing.T) {
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(orders) }
	rows := strings.TrimPrefix(orders, header)
	for name, text := range map[string]string{
		"clean":              orders,
		"byte-order mark":    "\ufeff" + orders,
		"UTF-16 with tabs":   encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replaced(",", "\t", "\n", "\r\n")),
		"Windows-1252":       encoded(t, charmap.Windows1252, orders),
		"loose accents":      norm.NFD.String(orders),
		"old Mac":            replaced("\n", "\r"),
		"no last line end":   strings.TrimSpace(orders),
		"German Excel":       "sep=;\r\n" + replaced("1250.5", "1.250,5", ",", ";", ".", ",", "2027-05-17", "17.05.2027"),
		"quoted commas":      regexp.MustCompile(`(-?\d+)\.(\d+)`).ReplaceAllString(orders, `"$1,$2"`),
		"grouped thousands":  replaced("1250.5", `"1,250.5"`),
		"spaced thousands":   replaced("1250.5", "1\u00a0250.5"),
		"bars":               replaced(",", " | "),
		"quotes everywhere":  regexp.MustCompile(`[^,\n]+`).ReplaceAllString(orders, ` "$0" `),
		"id kept as text":    replaced("0070", `="0070"`),
		"American":           replaced("2027-05-17 08:30", "5/17/27 8:30 AM", "2027-05-17 13:00", "5/17/27 1:00 PM", "2027-05-17 15:00", `"May 17, 2027 3:00 p.m."`),
		"serial dates":       replaced("2027-05-17 08:30", "46524.3541666667", "2027-05-17 15:00", "46524.625"),
		"offsets":            replaced("2027-05-17 08:30", "2027-05-17T10:30:00+02:00", "2027-05-17 13:00", "2027-05-17T13:00:00.000Z", "2027-05-17 15:00", "1810566000"),
		"headings as words":  strings.NewReplacer("id", "Order ID", "_lat", " Latitude", "_lon", "-LNG", "load", "Load (kg)").Replace(header) + rows,
		"minutes":            replaced("pickup_service", "Pickup service [min]", ",180,", ",3,", ",300,", ",0:05:00,"),
		"title and gaps":     "Orders, Monday\n\n" + header + ",,,\n" + strings.Replace(rows, "\n", "\n \n", 1) + ",,,,\n# exported today\n",
		"joined files":       header + strings.Replace(rows, "\n", "\n"+header, 1),
		"totals":             orders + "Total,1250.75,,,,,180\n",
		"unnamed totals":     orders + "# checked, twice\n,1250.75\n",
		"a column of notes":  replaced("priority\n", "priority,notes\n", ",2\n", ",2,a 12\" pipe\n"),
		"a note of two rows": replaced("priority\n", "priority,notes\n", ",2\n", ",2,\"ring,\nthen \"\"knock\"\"\"\n"),
	} {
		t.Run(name, func(t *testing.T) {
			if !lists.Is(lists.File{Name: "-", Data: []byte(text)}) {
				t.Error("it is not taken for a list")
			}
			if got := stated(mustRead(t, text, lists.Options{}).Events()...); got != ordersRead {
				t.Errorf("got\n%swant\n%s", got, ordersRead)
			}
		})
	}
}

func TestCodePages(t *testing.T) {
	for _, c := range []struct {
		page  *charmap.Charmap
		id    string
		flag  string
		doubt bool
	}{
		{page: charmap.Windows1251, id: "Заказ №7, ООО «Ёлка»"},
		{page: charmap.Windows1251, id: "А123ВС 77"},
		{page: charmap.Windows1252, id: "Größe – “Æbleskiver”, São João, 5 €"},
		{page: charmap.Windows1252, id: "Müller’s"},
		{page: charmap.Windows1252, id: "O’Neill"},
		{page: charmap.Windows1251, id: "Б-17", doubt: true},
		{page: charmap.Windows1251, id: "Б-17", flag: "windows-1251"},
		{page: charmap.Windows1250, id: "Łódź Bałuty", doubt: true},
		{page: charmap.Windows1250, id: "Łódź Bałuty", flag: "cp1250"},
	} {
		text := encoded(t, c.page, "id;delivery_lat;delivery_lon\n"+c.id+";1;2\n")
		fleet, err := lists.Read(file(text), nil, lists.Options{Encoding: c.flag})
		if c.doubt {
			if err == nil || !strings.Contains(err.Error(), "line 2") || !strings.Contains(err.Error(), "--encoding") {
				t.Errorf("%s: got %v, want a doubt", c.id, err)
			}
		} else if err != nil || fleet.Orders[0].ID != c.id {
			t.Errorf("%s: got %+v, %v", c.id, fleet, err)
		}
	}
}

func TestTimes(t *testing.T) {
	berlin := lists.Options{Timezone: zone(t, "Europe/Berlin")}
	for _, c := range []struct {
		from, to string
		opts     lists.Options
		// want is the window, or a part of the error.
		want string
	}{
		{"03/04/2027 8:00", "", lists.Options{}, `row 2, column delivery_from (D): "03/04/2027 8:00" is ambiguous: it may be 3 April 2027 or 4 March 2027; settle it with --date-order dmy or --date-order mdy`},
		{"03/04/2027 8:00", "", lists.Options{DateOrder: lists.DMY}, `["2027-04-03T08:00:00Z",null]`},
		{"03/04/2027 8:00", "", lists.Options{DateOrder: lists.MDY}, `["2027-03-04T08:00:00Z",null]`},
		{"03/04/2027 8:00", "13/04/2027 9:00", lists.Options{}, `["2027-04-03T08:00:00Z","2027-04-13T09:00:00Z"]`},
		{"03/04/2027 8:00", "03/13/2027 9:00", lists.Options{}, `["2027-03-04T08:00:00Z","2027-03-13T09:00:00Z"]`},
		{"13/04/2027 8:00", "", lists.Options{DateOrder: lists.MDY}, "is no date in the --date-order mdy"},
		{"04/04/2027 8:00", "", lists.Options{}, `["2027-04-04T08:00:00Z",null]`},
		{"03.04.2027 8:00", "", lists.Options{}, `["2027-04-03T08:00:00Z",null]`},
		{"27-04-15 8:00", "", lists.Options{}, "--date-order dmy or --date-order ymd"},
		{"15-Oct-27 12:05 am", "Fr, 15. Oktober 2027 12:05 Uhr", lists.Options{}, `["2027-10-15T00:05:00Z","2027-10-15T12:05:00Z"]`},
		{"15 марта 2027 г. 8:00", "2027/03/15 24:00", berlin, `["2027-03-15T07:00:00Z","2027-03-15T23:00:00Z"]`},
		{"2027-03-28", "2027-03-28", berlin, `["2027-03-27T23:00:00Z","2027-03-28T21:59:59Z"]`},
		{"2027-07-01 08:00 -0330", "", berlin, `["2027-07-01T11:30:00Z",null]`},
		{"2027-03-28 02:30", "", berlin, "does not exist in Europe/Berlin"},
		{"2027-10-31 02:30", "", berlin, "comes twice in Europe/Berlin"},
		{"8:00", "9:00", lists.Options{}, "has no date; settle it with --date"},
		{"8:00", "9:00", lists.Options{Date: time.Date(2027, 3, 15, 0, 0, 0, 0, time.UTC)}, `["2027-03-15T08:00:00Z","2027-03-15T09:00:00Z"]`},
		{"2027-02-30 8:00", "", lists.Options{}, "is not a time"},
		{"2027-03-15 8:00 EST", "", lists.Options{}, "is not a time"},
		{"2027-03-15 08:00-12:00", "", lists.Options{}, "looks like a range"},
		{"2027-03-15 08:00-05:00", "2027-03-15T08:00-12:00", lists.Options{}, `["2027-03-15T13:00:00Z","2027-03-15T20:00:00Z"]`},
		{"27-Mar-15 8 AM", "20270315T090000Z", lists.Options{DateOrder: lists.YMD}, `["2027-03-15T08:00:00Z","2027-03-15T09:00:00Z"]`},
		{"пн, 15.03.2027 8.00", "09:00 15.03.2027", lists.Options{}, `["2027-03-15T08:00:00Z","2027-03-15T09:00:00Z"]`},
		{"3/15/2027 à 08h00", "03.04.2027 8:00", lists.Options{}, `["2027-03-15T08:00:00Z","2027-04-03T08:00:00Z"]`},
		{"15.03.2027 8:00", "03/04/2027 8:00", lists.Options{}, "is ambiguous"},
		{"46461", "46461.5", lists.Options{}, `["2027-03-15T00:00:00Z","2027-03-15T12:00:00Z"]`},
		{"", "46800", lists.Options{}, "is not a time"},
		{"15.03. 8", "", lists.Options{}, "is not a time"},
		{"2027-09-05", "", lists.Options{Timezone: zone(t, "America/Santiago")}, `["2027-09-05T04:00:00Z",null]`},
		{"480", "", lists.Options{}, "is not a time"},
		{"1810566000000", "", lists.Options{}, "looks like milliseconds"},
		{"2027-03-15 9:00", "2027-03-15 8:00", lists.Options{}, `column delivery_to (E): "2027-03-15 8:00" is before delivery_from`},
	} {
		fleet, err := lists.Read(file("id;delivery_lat;delivery_lon;delivery_from;delivery_to\na;1;2;"+c.from+";"+c.to+"\n"), nil, c.opts)
		got := fmt.Sprint(err)
		if err == nil {
			got = stated(fleet.Events()...)
		}
		if !strings.Contains(got, c.want) || err != nil && strings.Contains(got, "\n") {
			t.Errorf("%q to %q: got %s, want %s", c.from, c.to, got, c.want)
		}
	}
}

func TestAnUnclearNumberGoesByTheFileOrAsks(t *testing.T) {
	for _, c := range []struct {
		separator, lat, other, load string
		flag                        lists.Decimal
		want                        float64 // or 0 for a doubt
	}{
		{",", "52.5", "1", "1.250", "", 1.25},
		{",", "52.5", "1", `"1,250"`, "", 1250},
		{";", "52,512", "1", "1,250", "", 1.25},
		{";", "52,5", "1", "1.250", "", 1250},
		{";", "52.5", "0,5", "1,250", "", 1.25},
		{";", "52.5", "0.5", "1,250", "", 1250},
		{";", "52.5", "1", "1,250", "", 0},
		{";", "52", "1", "1.250", "", 0},
		{";", "52", "1", "1.250", lists.Comma, 1250},
		{";", "52", "1", "1.250", lists.Point, 1.25},
		{";", "52", "1", "0,125", "", 0.125},
		{";", "52", "1", "1.250.000", "", 1250000},
	} {
		text := strings.ReplaceAll(fmt.Sprintf("id~load~delivery_lat~delivery_lon\na~%s~%s~1\nb~%s~1~1\n", c.load, c.lat, c.other), "~", c.separator)
		fleet, err := lists.Read(file(text), nil, lists.Options{Decimal: c.flag})
		if c.want == 0 {
			if err == nil || !strings.Contains(err.Error(), "--decimal point or --decimal comma") {
				t.Errorf("%+v: got %v, want a doubt", c, err)
			}
		} else if err != nil || fleet.Orders[0].Load[0] != c.want {
			t.Errorf("%+v: got %+v, %v", c, fleet, err)
		}
	}
}

func TestEveryFaultIsToldWithItsRowAndColumn(t *testing.T) {
	crew := lists.File{Name: "vans.csv", Data: []byte("ID,Capacity,Start Lat,Start Lon,Shift Start\nvan,1|2,1,2,2027-05-17 08:00\n")}
	_, err := lists.Read(file("Monday\n"+header+`a,-1,91,2,,,,,,,,,,1.5

a,1,,,2027-05-17 08:00,,,1,x
Müller, Süd,1,,,,,,1,2,,,,,0
1.23457E+11,1,1,2
`+strings.Repeat("x", 129)+",1,1,2\n"), &crew, lists.Options{})
	want := `list.csv: row 3, column load (B): "-1" must be from 0 to 1e+20
list.csv: row 3, column pickup_lat (C): "91" must be from -90 to 90
list.csv: row 3, column priority (N): "1.5" must be a whole number
list.csv: row 5, column id (A): "a" is the id in row 3 too
list.csv: row 5, column pickup_lat (C): a location is needed, since the row has a window or a service time for it
list.csv: row 5, column delivery_lon (I): "x" is not a number
list.csv: row 6, column O: the row has 15 cells and the header 14; a cell with ',' in it needs quotes around it
list.csv: row 7, column id (A): "1.23457E+11" is a long number whose digits a spreadsheet has dropped; format the column as text
list.csv: row 8, column id (A): id is longer than 128 bytes
vans.csv: row 2, column shift_end, which the list lacks: a value is needed with the other end of the shift
vans.csv: row 2, column Capacity (B): "1|2" does not have the 1 dimensions of the loads before it, which are parted by |`
	if fmt.Sprint(err) != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestWhatWouldBeLostIsRefused(t *testing.T) {
	for want, text := range map[string]string{
		"column delivery_too (K): there is no such column; is it delivery_to?":         strings.Replace(orders, "delivery_to", "delivery_too", 1),
		"column Load (N): there is such a column already: B":                           strings.Replace(orders, "priority", "Load", 1),
		`the unit "days" is not known`:                                                 strings.Replace(orders, "pickup_service", "pickup_service (days)", 1),
		"name the zone with --timezone":                                                strings.Replace(orders, "pickup_to", "pickup_to (CET)", 1),
		"row 2, column D: the quote that opens the cell is closed only in a later row": "id,pickup_lat,pickup_lon,note\na,1,2,\"\nb,1,2,\"\n",
		"row 2, column F: the row has 6 cells":                                         "id,pickup_lat,pickup_lon,load,priority\na,1,2,2,5,\nb,1,2,1,5,\nc,1,2,3,\n",
		"column max (t) (F): it is in t, and an earlier column in kg":                  strings.NewReplacer("level", "level (kg)", "max", "max (t)").Replace(sites),
		"column laod (B): there is no such column; is it load?":                        strings.Replace(orders, "load", "laod", 1),
		`column skills (M): "#N/A" is a spreadsheet's error`:                           strings.Replace(orders, "chilled", "#N/A", 1),
		"is no date in the --date-order mdy":                                           strings.NewReplacer("pickup_from", "pickup_from (mm/dd/yyyy)", "2027-05-17 08", "17/05/2027 08").Replace(orders),
		"may be hours and minutes":                                                     strings.Replace(orders, ",180,", ",03:00,", 1),
		"row 2, column M: the quote that opens the cell is not closed":                 strings.Replace(orders, "chilled", `"chilled`, 1),
		"row 3, column delivery_from (J): the row ends before this column":             strings.TrimSuffix(orders, "01,,,300,,\n"),
		"line 3 is not in UTF-8":                                                       strings.NewReplacer("0070", "Sé", "ç", "\xe7").Replace(orders),
		"lacks the column level, max, demand":                                          "id,lat,lon,load\na,1,2,3\n",
		"row 2, column min (E): 500 is more than the max of 120":                       strings.Replace(sites, ",5,", ",500,", 1),
		"no header row was found":                                                      "name,address\nAda,1 Main Street\n",
		"there are no orders below the header":                                         header,
		"the file is empty":                                                            "\n",
		"save it as .xlsx or CSV":                                                      "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
	} {
		if _, err := lists.Read(file(text), nil, lists.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestACustomerCalledTotalIsKept(t *testing.T) {
	if fleet := mustRead(t, sites+"Total,38.8,-9.1,40,5,120,18,0.002\n", lists.Options{}); len(fleet.Sites) != 2 {
		t.Errorf("got %+v", fleet)
	}
}

func TestSitesTakeTheirDepotFromTheFlagOrTheVehicles(t *testing.T) {
	for _, depot := range []events.Location{{}, events.LatLon(1, 2)} {
		fleet, err := lists.Read(file(sites), new(file(vehicles)), lists.Options{Depot: depot})
		if err != nil {
			t.Fatal(err)
		}
		lat, lon, _ := cmp.Or(depot, events.LatLon(38.74, -9.16)).LatLon()
		want := fmt.Sprintf(`{"mode":"inventory"}
{"id":"depot %[1]g,%[2]g","location":{"lat":%[1]g,"lon":%[2]g}}
{"id":"van","depot":"depot %[1]g,%[2]g","capacity":[9],"shift":{"start":"2027-05-17T08:00:00Z","end":"2027-05-17T16:00:00Z","repeat":true},"skills":["chilled","lift"]}
{"id":"tank","location":{"lat":38.7,"lon":-9.1},"level":40,"max":120,"min":5,"demand":[18,20],"holding":0.002}
`, lat, lon)
		if got := stated(fleet.Events()...); got != want || (len(fleet.Notes) > 0) != (lat == 1) {
			t.Errorf("got\n%s%q\nwant\n%s", got, fleet.Notes, want)
		}
	}
	if _, err := lists.Read(file(sites), new(file("id,capacity\nvan,1\nbus,2\n")), lists.Options{}); err == nil || strings.Count(err.Error(), "--depot") != 1 {
		t.Errorf("without any depot, got %v", err)
	}
}

func TestNotesTellWhatWasPassedOver(t *testing.T) {
	fleet, err := lists.Read(file(strings.NewReplacer("priority", "customer", "chilled", "Chilled").Replace(orders)), new(file(vehicles)), lists.Options{})
	want := []string{
		"list.csv: passing over columns that a list of orders does not have: customer",
		"list.csv: no vehicle has these skills, spelt just so: Chilled",
	}
	if err != nil || !slices.Equal(fleet.Notes, want) {
		t.Errorf("got %+v, %v", fleet, err)
	}
}

func TestTheCalendarSpansTheLists(t *testing.T) {
	today := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct{ orders, vehicles, start, settings string }{
		{strings.ReplaceAll(orders, "2027", "2017"), vehicles, "2027-05-16T15:00:00Z", ""},
		{orders, strings.Replace(vehicles, "17 16:00", "21 16:00", 1), "2027-05-16T15:00:00Z", `"horizon":6,`},
		{strings.Replace(orders, "17 15:00", "27 15:00", 1), "id,start_lat,start_lon\nvan,1,2\n", "2027-05-16T15:00:00Z", `"horizon":12,`},
		{"id,pickup_lat,pickup_lon\na,1,2\n", "id,start_lat,start_lon\nvan,1,2\n", "2029-12-31T15:00:00Z", ""},
	} {
		fleet, err := lists.Read(file(c.orders), new(file(c.vehicles)), lists.Options{Timezone: zone(t, "Asia/Tokyo")})
		if err != nil {
			t.Fatal(err)
		}
		got, want := fleet.Calendar(today), `{"clock":"events","periods":{`+c.settings+`"timezone":"Asia/Tokyo"}}`+"\n"
		if got.Time.Format(time.RFC3339) != c.start || stated(got) != want {
			t.Errorf("got %v %s, want %s %s", got.Time, stated(got), c.start, want)
		}
	}
}

func TestOtherFormatsAreNoLists(t *testing.T) {
	for _, text := range []string{
		"", "25 200 1\n0 40 50 0 0 1236 0 0 0\n", "NAME : id\nCAPACITY : 5\n", `{"type":"x","data":{"id":"a","load":1}}`, "[\n{\n\"id\",\"load\":1}]", "PK\x03\x04zip",
		`[{"type":"vehicle.added","data":{"id":"a","capacity":[10],"skills":["cold"],"open":true}}]`,
	} {
		if lists.Is(lists.File{Name: "problem.txt", Data: []byte(text)}) {
			t.Errorf("%q is taken for a list", text)
		}
	}
}

// FuzzRead requires a fault, or else events that the contract takes.
func FuzzRead(f *testing.F) {
	for _, text := range []string{orders, vehicles, sites} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		fleet, err := lists.Read(lists.File{Data: data}, nil, lists.Options{})
		if err != nil {
			return
		}
		for _, e := range append(fleet.Events(), fleet.Calendar(time.Unix(0, 0))) {
			if err := e.Validate(); err != nil {
				t.Errorf("%s: %v", stated(e), err)
			}
		}
	})
}
