import { StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { createClient } from 'roomcast/client';
import { RoomcastProvider, useConnectionStatus, useRoom } from 'roomcast/react';

const token = location.hash.slice(1);
addEventListener('hashchange', () => location.reload());

async function callApi(method, body) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const response = await fetch('/api/orders', { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`The API answered ${response.status}`);
  return response.json();
}

function Orders({ room }) {
  const [orders, setOrders] = useState({});
  // By id, because an order can come both in a trigger and in the fetched list.
  const add = (list) =>
    setOrders((known) => ({ ...known, ...Object.fromEntries(list.map((order) => [order.id, order])) }));
  const { state } = useRoom(room, (order) => add([order]), {
    onRefetch: async () => add(await callApi('GET')),
    refetchOnSubscribe: true,
  });

  return (
    <>
      <h1>Orders of {room.customer}</h1>
      <p role="status">{state}</p>
      <form action={(fields) => callApi('POST', { item: fields.get('item') }).catch(alert)}>
        <label>
          Item <input name="item" required />
        </label>{' '}
        <button>Order</button>
      </form>
      <ul>
        {Object.values(orders).map(({ id, item }) => (
          <li key={id}>{item}</li>
        ))}
      </ul>
    </>
  );
}

function App() {
  const { state, grants } = useConnectionStatus();
  if (state === 'denied') return <p>Add #alice-token to the address.</p>;
  return grants.map((room) => <Orders key={room.customer} room={room} />);
}

createRoot(document.querySelector('main')).render(
  <StrictMode>
    <RoomcastProvider client={createClient({ url: '/live', token })}>
      <App />
    </RoomcastProvider>
  </StrictMode>,
);
