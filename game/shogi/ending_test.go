package shogi_test

import (
	"fmt"
	"strings"
	"testing"
)

// endingOf gives the number of moves in a file's one game, Black's result and its cause.
func endingOf(content string) string {
	var games []string
	for record, err := range rules.ReadRecords("f", []byte(content)) {
		if err != nil {
			return err.Error()
		}
		e, known := record.Ending()
		result := map[bool]string{true: fmt.Sprint(e.Result), false: "?"}[known]
		if e.PlayedOut {
			e.Cause = "played out"
		}
		games = append(games, strings.TrimSpace(fmt.Sprint(len(record.Moves), " ", result, " ", e.Cause)))
	}
	return strings.Join(games, " | ")
}

func expectEndings(t *testing.T, start string, endings map[string]string) {
	t.Helper()
	for ending, want := range endings {
		got := endingOf(start + ending)
		if isError := strings.HasPrefix(got, "f:"); got != want && (!isError || !strings.Contains(got, ": "+want)) {
			t.Errorf("after\n%s\ngot %q, want %q", start+ending, got, want)
		}
	}
}

// White is to move after each of these, and in check.
const (
	csaThree = "N+a:b c\nN-d\nPI\n+\n+7776FU\n-3334FU\n+8833UM\n"
	kifThree = "先手：山田 太郎\n後手：b\n手数----指手--\n1 ７六歩(77)\n2 ３四歩(33)\n3 ３三角成(88)\n"
	ki2Three = "先手：山田 太郎\n後手：b\n▲７六歩 △３四歩 ▲３三角成\n"
)

func TestEndingsOfCSA(t *testing.T) {
	expectEndings(t, csaThree, map[string]string{
		"": "3 ?", "%CHUDAN": "3 ?", "%ERROR": "3 ?", "%FUZUMI": "3 ?",
		"%TORYO,T3": "3 1 resignation", "%TIME_UP": "3 1 time", "%TSUMI": "3 1 checkmate",
		"%ILLEGAL_MOVE": "3 1 illegal_move", "%+ILLEGAL_ACTION": "3 0 illegal_move", "%-ILLEGAL_ACTION": "3 1 illegal_move",
		"%SENNICHITE": "3 0.5 repetition", "%JISHOGI": "3 0.5 impasse", "%HIKIWAKE": "3 0.5 impasse", "%MAX_MOVES": "3 0.5 move_limit",
		"-9394FU\n%ILLEGAL_MOVE": "3 1 illegal_move",
		"'Sente resigns.":        "3 0 resignation",

		"%KACHI":          "a win is declared, the 27-point rule is not met",
		"%TORIO":          `the ending "%TORIO" is not understood`,
		"-9394FU\n%TORYO": "move 4, -9394FU: it leaves the king in check",
	})
	expectEndings(t, "P+51OU91RY81UM71KI61KI41GI31GI92TO82TO72TO62NY52NY00HI00KA\nP-19OU\n+\n", map[string]string{"%KACHI": "0 1 impasse"})
	expectEndings(t, "P-51OU\nP+53TO00KI\n+\n+0052KI\n", map[string]string{"%TIME_UP": "1 1 played out", "%TORIO": "1 1 played out"})
}

// These are what the classes of shogi-server's game_result.rb log.
func TestSummariesOfShogiServer(t *testing.T) {
	const black, white, neither = ":a:b c win:d lose\n'$END_TIME:2026/01/02 03:04:05", ":a:b c lose:d win", ":a:b c draw:d draw"
	expectEndings(t, csaThree, map[string]string{
		"%TORYO\n'summary:toryo" + black:                        "3 1 resignation",
		"%TORYO\n'summary:abnormal" + white:                     "3 0 disconnection",
		"%TIME_UP\n'summary:time up" + black:                    "3 1 time",
		"'summary:time up" + black:                              "3 1 time",
		"%KACHI\nT1\n%KACHI\n'summary:kachi" + white:            "3 0 impasse",
		"%KACHI\nT1\n%KACHI\n'summary:illegal kachi" + black:    "3 1 illegal_move",
		"'ILLEGAL_MOVE(-9395FU)\n'summary:illegal move" + black: "3 1 illegal_move",
		"'summary:uchifuzume" + black:                           "3 1 illegal_move",
		"-9394FU\n'summary:oute_kaihimore" + black:              "3 1 illegal_move",
		"'summary:outori" + white:                               "3 0 illegal_move",
		"'summary:oute_sennichite" + white:                      "3 0 illegal_move",
		"%SENNICHITE\n'summary:sennichite" + neither:            "3 0.5 repetition",
		"'summary:max_moves" + neither + "\nV2\nPI\n+\n+7776FU": "3 0.5 move_limit | 1 ?",

		"%TORYO\n'summary:bribery" + black:   `the ending "'summary:bribery`,
		"%TORYO\n'summary:toryo:a win:d win": `the ending "'summary:toryo`,
	})
}

func TestEndingsOfKIF(t *testing.T) {
	expectEndings(t, kifThree+"4 ", map[string]string{
		"中断": "3 ?", "不詰": "3 ?", "封じ手": "3 ?", "投了 ( 0:01/00:00:01)": "3 1 resignation", "詰み": "3 1 checkmate",
		"切れ負け": "3 1 time", " Time-up   ( 0:0/)": "3 1 time", "反則勝ち": "3 0 illegal_move", "反則負け": "3 1 illegal_move",
		"入玉勝ち": "3 0 impasse", "27点宣言勝ち": "3 0 impasse", "不戦勝": "3 0 forfeit", "不戦敗": "3 1 forfeit",
		"千日手": "3 0.5 repetition", "持将棋": "3 0.5 impasse", "接続切れ": "3 ? disconnection",

		"９四歩(93)\n5 反則手": "3 1 illegal_move", "９四歩(93)\n5 反則勝ち\nまで4手で先手の反則勝ち": "3 1 illegal_move",
		"切れ負け\nまで3手で先手の勝ち": "3 1 time", "投了\nまで3手で後手の勝ち": "3 0 resignation", "投了\nまで3手で誰かの勝ち": "3 1 resignation",
		"中断\nまで3手で千日手": "3 0.5 repetition",

		"反則手": "the game ends by a foul, every move is legal", "トライ": "the game ends by a try", "降参": `move 4, "降参": that is no move`,
	})
	king := "後手の持駒：なし\n" + emptyRank + "| ・ ・ ・ ・ 玉 ・ ・ ・ ・|\n" + strings.Repeat(emptyRank, 6) + "|v玉 ・ ・ ・ ・ ・ ・ ・ ・|\n"
	expectEndings(t, king, map[string]string{"1 ５一玉(52)\n2 トライ": "1 1 impasse"})
}

func TestEndingsInComments(t *testing.T) {
	expectEndings(t, kifThree, map[string]string{
		"*時間切れにて終局": "3 1 time", "4 ９四歩(93)\n*反則手にて終局": "3 1 illegal_move", "*27点宣言法にて終局": "3 0 impasse",
		"*接続切れにて終局": "3 ? disconnection", "*接続切れにて終局\nまで3手で後手の勝ち": "3 0 disconnection",

		"* Sente resigns.": "3 0 resignation", "*Gote wins by try rule.": "3 0 impasse", "*Sente wins.": "3 1", "*The game is a draw.": "3 0.5",
		"4 切れ負け\n*Sente left the game.": "3 0 disconnection", "*Gote made an illegal move.": "3 1 illegal_move", "*Game was adjourned.": "3 ?",

		"*時間切れにて終局\n4 同　角(22)": "4 ?", "*時間切れにて終局かと思われた": "3 ?", "先手：c\n手数--\n*時間切れにて終局\n1 ７六歩(77)": "3 ? | 1 ?",
		"変化：3手\n3 ２六歩(27)\n*時間切れにて終局": "3 ?",
	})
}

func TestSummariesOfKI2(t *testing.T) {
	expectEndings(t, ki2Three+"まで", map[string]string{
		"3手で先手の勝ち": "3 1 resignation", "3手で先手勝ち": "3 1 resignation", "、３手で 先手の勝ち。": "3 1 resignation", "3手にて下手勝": "3 1 resignation",
		"3手で後手の負け": "3 1 resignation", "3手で▲の勝ち": "3 1 resignation", "3手で山田太郎の勝ち": "3 1 resignation", "3手で後手の勝ち": "3 0",
		"3手で投了": "3 1 resignation", "3手で先手投了": "3 0 resignation", "3手で後手の投了により先手の勝ち": "3 1 resignation",
		"3手で時間切れにより先手の勝ち": "3 1 time", "3手で後手の切れ負け": "3 1 time", "3手で後手の時間切れ": "3 1 time", "3手で切れ負け": "3 1 time",
		"3手で後手の反則勝ち": "3 0 illegal_move", "3手で後手の反則負け": "3 1 illegal_move", "3手で先手の勝ち（反則）": "3 1 illegal_move",
		"3手で後手の入玉勝ち": "3 0 impasse", "3手で先手の不戦勝": "3 1 forfeit", "3手で不戦敗": "3 1 forfeit", "3手で先手の接続切れ": "3 0 disconnection",
		"3手詰": "3 1 checkmate", "3手で詰み": "3 1 checkmate", "3手で千日手": "3 0.5 repetition", "3手で千日手成立": "3 0.5 repetition",
		"3手で持将棋": "3 0.5 impasse", "3手で引き分け": "3 0.5", "3手で中断": "3 ?", "3手で不詰": "3 ?", "3手": "3 ?",

		"3手で佐藤の勝ち": `the ending "まで3手で佐藤の勝ち" is not understood`, "3手で後手の時間切れで勝ち": "the ending", "3手で先手優勢": "the ending",
	})
}

func TestEndingsOfUSI(t *testing.T) {
	expectEndings(t, "position startpos moves 7g7f ", map[string]string{
		"resign": "1 1 resignation", "timeout": "1 1 time", "REP_DRAW": "1 0.5 repetition", "draw": "1 0.5", "break": "1 ?",
		"0-1 {illegal_move}": "1 0 illegal_move", "resign 3c3d": `move 2: "resign" is not a move`,
		"time_up": `move 2: "time_up" is not a move`, "1-0 {tmie}": `"tmie" is no cause of an ending; did you mean "time"?`,
	})
}

func TestAHeaderAmongTheMovesOpensAGameOnlyIfTheMovesStartAgain(t *testing.T) {
	expectEndings(t, "棋戦：a\n備考：b\n▲７六歩 △３四歩\n", map[string]string{
		"備考：昼食休憩\n▲２六歩": "3 ?", "先手：c\n消費時間：1\n▲２六歩": "3 ?", "終了日時：2026/01/02\nまで2手で後手の勝ち": "2 0 resignation",
		"棋戦：c\n▲２六歩": "2 ? | 1 ?", "備考：c\n▲７六歩": "2 ? | 1 ?", "手合割：平手\n▲２六歩": "2 ? | 1 ?", "まで2手で中断\n場所：c\n▲２六歩": "2 ? | 1 ?",
		"場所：c\n△８四歩": `move 3, "△8四歩": it is the other side's turn`,
	})
	expectEndings(t, kifThree, map[string]string{
		"備考：休憩\n4 同　角(22)": "4 ?", "先手：c\n手数----指手--\n4 投了": "3 1 resignation", "備考：c\n1 ２六歩(27)": "3 ? | 1 ?",
		"備考：c\n6 ２六歩(27)": `move 4, "2六歩(27)": it has the number 6`,
	})
	expectEndings(t, "変化：1手\n", map[string]string{kifThree: "3 ?"})
}

func TestMovesAfterADiagramStartAtAnyNumber(t *testing.T) {
	expectEndings(t, kifProblem, map[string]string{
		"41 ４二金打\n42 ６一玉(51)\n43 投了\nまで42手で後手の勝ち": "2 0 resignation",
		"41 ４二金打\n44 ６一玉(51)":                     `move 2, "6一玉(51)": it has the number 44`,
	})
	expectEndings(t, strings.ReplaceAll(kifProblem, "　", "\u00a0"), map[string]string{"41 ４二金打": "1 ?"})
	expectEndings(t, "手合割：平手\n", map[string]string{"3 ７六歩(77)": `move 1, "7六歩(77)": it has the number 3`})
}

func TestHandicaps(t *testing.T) {
	const full, rookAndBishop = "ppppppppp", "1r5b1"
	for header, want := range map[string][4]string{
		"香落ち": {"lnsgkgsn1", rookAndBishop, full, "-"}, "右香落": {"1nsgkgsnl", rookAndBishop, full, "-"}, "両香落ち": {"1nsgkgsn1", rookAndBishop, full, "-"},
		"角落ち": {"lnsgkgsnl", "1r7", full, "-"}, "飛車落ち": {"lnsgkgsnl", "7b1", full, "-"}, "飛香落ち": {"lnsgkgsn1", "7b1", full, "-"},
		"一丁半": {"lnsgkgsn1", "7b1", full, "-"}, "飛銀落ち": {"lnsgkg1nl", "7b1", full, "-"}, "２枚落ち": {"lnsgkgsnl", "9", full, "-"},
		"三枚落ち": {"lnsgkgsn1", "9", full, "-"}, "三枚落ち\n場所：https://lishogi.org/x": {"1nsgkgsnl", "9", full, "-"},
		"四枚落ち": {"1nsgkgsn1", "9", full, "-"}, "五枚落ち": {"2sgkgsn1", "9", full, "-"}, "左五枚落ち": {"1nsgkgs2", "9", full, "-"},
		"六枚落ち": {"2sgkgs2", "9", full, "-"}, "七枚落ち": {"3gkgs2", "9", full, "-"}, "右七枚落ち": {"3gkgs2", "9", full, "-"}, "左七枚落ち": {"2sgkg3", "9", full, "-"},
		"八枚落ち": {"3gkg3", "9", full, "-"}, "九枚落ち": {"4kg3", "9", full, "-"}, "十枚落ち": {"4k4", "9", full, "-"},
		"歩三兵": {"4k4", "9", "9", "3p"}, "裸玉": {"4k4", "9", "9", "-"}, "太閤将棋": {"lnsgkgsnl", rookAndBishop, "p1ppppppp", "-"},
		"トンボ": {"4k4", rookAndBishop, full, "-"}, "トンボ＋香": {"l3k3l", rookAndBishop, full, "-"}, "トンボ＋桂香": {"ln2k2nl", rookAndBishop, full, "-"},
		"香得": {"lnsgkgsn1", rookAndBishop, full, "L"}, "飛香得": {"lnsgkgsn1", "7b1", full, "RL"}, "三枚得": {"1nsgkgsnl", "9", full, "RBL"},
		"九枚得": {"4kg3", "9", full, "RBG2S2N2L"},
	} {
		sfen := fmt.Sprintf("sfen %s/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w %s 1", strings.Join(want[:3], "/"), want[3])
		if got := summary("f", []byte("手合割："+header+"\n手数--")); got != sfen {
			t.Errorf("%s is %s, want %s", header, got, sfen)
		}
	}
	expectEndings(t, "手合割：", map[string]string{
		"定先\n▲７六歩": "1 ?", "三枚\n手数--": `the handicap "三枚" is not known`, "安南将棋\n" + kifProblem: `the game is the variant "安南将棋"`,
	})
}
