// The other side of against-java.bench.ts. Arguments: the kind of keys, and the number of threads.
// For each line of input it runs a round, and prints the milliseconds that it took.
import java.util.Scanner;
import java.util.concurrent.ConcurrentHashMap;

public class MapRounds {
  static final int KEYS = 100_000, OPERATIONS = 1_000_000;
  static volatile int sink;

  public static void main(String[] arguments) throws InterruptedException {
    var threads = new Thread[Integer.parseInt(arguments[1])];
    var keys = new Object[KEYS];
    var map = new ConcurrentHashMap<Object, Integer>();
    for (int index = 0; index < KEYS; index++) {
      int number = ((index + 1) * 0x2545f491) & 0x3fffffff;
      keys[index] = arguments[0].equals("int32") ? (Object) number : String.format("key:%012d", number);
      map.put(keys[index], 0);
    }
    System.gc();
    for (var input = new Scanner(System.in); input.hasNextLine(); input.nextLine()) {
      long start = System.nanoTime();
      for (int thread = 0; thread < threads.length; thread++) {
        int seed = thread + 1;
        threads[thread] = new Thread(() -> work(map, keys, seed));
        threads[thread].start();
      }
      for (Thread thread : threads) thread.join();
      System.out.println((System.nanoTime() - start) / 1e6);
    }
  }

  static void work(ConcurrentHashMap<Object, Integer> map, Object[] keys, int state) {
    int sum = 0;
    for (int index = 0; index < OPERATIONS; index++) {
      state = state * 1664525 + 1013904223;
      Object key = keys[(state >>> 8) % KEYS];
      if (index % 10 == 0) map.put(key, index);
      else sum ^= map.get(key);
    }
    sink = sum;
  }
}
