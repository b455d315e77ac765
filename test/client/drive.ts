/** What a user writes against the generated types. The test compiles it strictly, then runs it. */
import createClient from 'openapi-fetch';
import type { paths } from './generated.js';

export async function drive(baseUrl: string, key: string) {
  const client = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${key}` } });
  const decision = await client.POST('/ski-rental/decision', {
    body: {
      buyCost: 350,
      rentCost: 25,
      prediction: { lower: 20, upper: 45, confidence: 0.9 },
      seed: 'rental-8841',
    },
  });
  const buyDay: number | null | undefined = decision.data?.buyDay;

  const session = await client.POST('/search/sessions', {
    body: {
      minPrice: 50,
      maxPrice: 100,
      quantity: 10,
      prediction: { lower: 70, upper: null, delta: 0.1 },
    },
  });
  const params = { path: { id: session.data!.id } };
  await client.POST('/search/sessions/{id}', { params, body: { price: 75 } });
  const closed = await client.POST('/search/sessions/{id}/ticks', {
    params,
    body: { ticks: [{ price: 60, final: true }] },
  });
  const page = await client.GET('/search/sessions/{id}/trades', {
    params: { ...params, query: { limit: 1 } },
  });
  const deleted = await client.DELETE('/search/sessions/{id}', { params });

  const refusal = await client.POST('/ski-rental/policy', {
    // @ts-expect-error The types know the algorithms.
    body: { buyCost: 3, algorithm: 'best' },
  });
  return {
    buyDay,
    filled: closed.data?.results[0]?.filled,
    next: page.data?.next,
    deleted: deleted.response.status,
    pointer: refusal.error?.errors[0]?.pointer,
  };
}
