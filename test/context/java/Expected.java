// Prints what Java's MessageFormat makes of each pattern. With JDK 17: java Expected.java > expected.jsonl

import java.io.PrintStream;
import java.text.MessageFormat;
import java.util.*;

public class Expected {
  static final List<String> rows = new ArrayList<>();

  public static void main(String[] arguments) throws Exception {
    TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
    Object[] counts = {-1, 0, 0.5, 1, 1.5, 2, 1200};
    for (String pattern : List.of(
        "{0,choice,0#no files|1#one file|1<{0} files}",
        "There {0,choice,0#are none|1#is one|1<are {0,number,integer}}.",
        "{0, choice, 0#none| 1#one| 2#{0,number,'#'.00} of {0}}",
        "{0,CHOICE,-\u221e<low|0\u2264zero|0<some|\u221e#all}",
        "{0,choice,0#it''s '|' none|1#it''''s {0}|2#'#' and '<'|}",
        "{0,choice,0#|1#s}",
        "{0,choice,0#a|1#'{0,choice,1#b|2#c}'}"))
      add(pattern, "en-US", counts);

    Object[] numbers = {0, 7, -7.5, 0.125, 0.135, 0.15, 0.005, 2.5, -0.001, 999.995, 1234567.891, 1e16, 0.00012345};
    for (String style : List.of("#", "0", "#.##", "0.00", ".##", "#.00", "000", "#,###", "#,##0.00", "#,####", "0.",
        "0.0#####", "0.00000000000000000000", "#%", "0.0 %", "#\u2030", "$#,##0.00;($#,##0.00)", "+#;-#", "+0;0", "'#'#",
        "# o''clock", " #.# km", "\u00a4#,##0.00", "0.00 \u00a4\u00a4", "0.00E0", "0.###E00", "##0.##E0", "00.#E0", "#E0"))
      add("{0,number," + style + "}", "en-US", numbers);
    for (String locale : List.of("en", "en-US", "en-GB", "de-DE", "fr-FR", "pt-BR", "ko-KR", "zh-CN", "sv-SE", "ru-RU"))
      for (String style : List.of("currency", "#,##0.00", "\u00a4 #,##0.0"))
        add("{0,number," + style + "}", locale, 0, 0.125, 2.5, -1234.565, 1234567.891);

    Object[] dates = {new Date(0), new Date(1709647629007L), new Date(1735560000000L), new Date(1609718399999L)};
    for (String style : List.of("yyyy-MM-dd", "dd/MM/yy HH:mm:ss.SSS", "yyyy-MM-dd'T'HH:mm:ssXXX", "h:mm a, z", "y M d",
        "EEE, d MMM yyyy HH:mm Z", "hh 'o''clock' a, zzzz", " k K ''yy G", "D F u", "yyyy\u5e74MM\u6708dd\u65e5"))
      add("{0,date," + style + "}", "en-US", dates);
    add("{0,Time,HH:mm}", "en-US", dates);
    for (String locale : List.of("en-US", "en-GB", "de-DE", "fr-FR", "es-ES", "ru-RU", "pl-PL", "ja-JP", "zh-CN", "ko-KR"))
      for (String style : List.of("EEEE, d MMMM yyyy", "MMMM", "LLLL yyyy"))
        add("{0,date," + style + "}", locale, dates);
    for (String locale : List.of("en", "en-US", "en-GB", "de-DE", "ja-JP")) add("{0,date,YYYY-ww W}", locale, dates);

    new PrintStream(System.out, true, "UTF-8").println(String.join("\n", rows));
  }

  static void add(String pattern, String locale, Object... values) {
    var format = new MessageFormat(pattern, Locale.forLanguageTag(locale));
    var results = new ArrayList<String>();
    for (Object value : values) {
      Object number = value instanceof Date date ? date.getTime() : value;
      results.add("[" + number + ", \"" + format.format(new Object[] {value}) + "\"]");
    }
    rows.add("[\"" + pattern + "\", \"" + locale + "\", [" + String.join(", ", results) + "]]");
  }
}
